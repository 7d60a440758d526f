"""Tell a lasting change of loss from weather. docs/erosion.md gives the method and its figures."""
