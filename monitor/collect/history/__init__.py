"""History files, in the layouts and formats that management systems export."""
