"""The report's figures and tables that carry no verdict."""
