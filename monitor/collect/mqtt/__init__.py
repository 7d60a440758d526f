"""Readings that are published to an MQTT broker."""
