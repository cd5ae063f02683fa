"""What the user brings: params, field sheets, captures and past years."""
