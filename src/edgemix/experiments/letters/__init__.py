"""The lecture's letter-to-sound task."""
