"""Reading the files that R scripts read: delimited text, and R's own saved objects."""
