"""A terrain from contours, spot heights and stream lines."""
