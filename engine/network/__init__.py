"""Poles, routes, conductors and load flow."""
