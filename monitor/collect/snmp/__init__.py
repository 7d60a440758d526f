"""Poll radios over SNMP. What is known of each kind of radio is data, in `families/`."""
