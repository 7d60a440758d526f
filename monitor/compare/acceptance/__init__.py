"""Judge a newly built link against its plan. docs/acceptance.md gives the method."""
