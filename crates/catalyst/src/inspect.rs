//! What dispatch costs: surfaces, vtable layouts and instances.
