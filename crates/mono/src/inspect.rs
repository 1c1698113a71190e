//! Vtables and instances, for people to look at.
