"""What the rules prove about which rows can affect which."""
