"""Turbines, drives, generators and control."""
