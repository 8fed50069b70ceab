"""Converters from dependencies to phrases: dependency arrays in, labelled spans out."""
