"""The priors: their record, the defaults, and those that the user states or takes from an earlier study."""
