"""What all readers share: archives, text, sheets, XML, headers, numbers and dates. It knows no publisher."""
