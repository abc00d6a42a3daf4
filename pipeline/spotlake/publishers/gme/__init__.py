"""GME's formats. The kinds of result are read once, in `results`, whichever file they come in."""
