"""Pictures. `panels` describes them without matplotlib, and `drawing` draws them."""
