"""The Processing provider, whose tools do what the commands convert, focus and quicklook do."""
