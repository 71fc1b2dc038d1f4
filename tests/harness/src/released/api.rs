//! A program written against a release's public items must still compile.
//!
//! Each release's program names every public path, calls every function with the released types,
//! builds every struct whose fields are all public, and matches every enum in full. An error in it
//! means that a user's program broke: restore the item, and put the new form beside it.
#![allow(unused, deprecated, non_snake_case, clippy::all)]

fn any<T>() -> T {
    unreachable!("the programs are only compiled")
}

fn awaited<F: Future>(_: F) -> F::Output {
    any()
}

macro_rules! implements {
    ($type:ty: $($traits:tt)*) => {{
        fn has<T: $($traits)*>() {}
        has::<$type>();
    }};
}

mod bee7c8d {
    use super::{any, awaited};

    include!("../../../released/bee7c8d/api.rs");
}
