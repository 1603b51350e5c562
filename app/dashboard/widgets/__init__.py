"""The fields and views that pages share."""
