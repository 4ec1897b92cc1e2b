//! Tests of the `gpprove` binary, as one crate so that they link once.

mod support;
