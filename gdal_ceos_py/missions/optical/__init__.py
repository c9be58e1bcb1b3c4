"""What PRISM and AVNIR-2 share."""
