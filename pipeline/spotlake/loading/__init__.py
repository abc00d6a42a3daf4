"""What commands and DAGs run. Every load travels the one way that `load` lays out."""
