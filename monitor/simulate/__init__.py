"""An invented network, its weather and its radios, for the demo and for tests."""
