"""Ways in for readings: SNMP, MQTT, HTTP bodies and history files."""
