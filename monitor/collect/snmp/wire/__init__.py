"""SNMP on the wire. Only GET and GETNEXT are ever sent."""
