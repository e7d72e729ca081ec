"""Building and installing the add-ins for Excel and LibreOffice."""
