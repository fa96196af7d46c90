"""The horizon tracer: a page for a phone, and the server that takes its traces."""
