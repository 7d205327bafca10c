"""The outcomes that records hold: listed by clause, sampled, and written out as working papers."""
