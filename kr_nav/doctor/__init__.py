"""What `kr-nav doctor` makes of a few seconds of a robot's topics. The nodes' own `Inputs` is the judge."""
