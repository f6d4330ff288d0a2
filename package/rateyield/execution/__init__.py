"""Running work in pieces, on any executor, with or without a store. It knows no model."""
