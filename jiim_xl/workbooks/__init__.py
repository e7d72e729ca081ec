"""The template, the report and the calculator, and the parts they share."""
