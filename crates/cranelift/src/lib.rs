//! A native back end.
