"""XCSP3-core (Boussemart, Lecoutre, Audemard and Piette), read and written."""
