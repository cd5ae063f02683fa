"""What a notebook shows: tables, figures and sentences, in no particular format."""
