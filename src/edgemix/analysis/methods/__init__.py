"""Exhibits on methods: a user's own, and the controls."""
