"""The ways from searches to the groups of an answer. A problem names one."""
