"""Pages, pictures and workbooks."""
