"""TikZiT figures, in and out."""
