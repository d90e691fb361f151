//! Programs written against released versions, which must compile and pass for ever.
//!
//! Never edit one to make a change pass: only add. `docs/releases.md` says what is promised.
//! Nothing here depends on the wording of a message or on the voxels of a dirty mesh, and nothing
//! is shared with the other tests, so that they stay free to change.

#[cfg(feature = "cli")]
mod binary;
#[cfg(feature = "cli")]
mod csv_columns;
#[cfg(feature = "cli")]
mod exit_codes;
#[cfg(feature = "cli")]
mod flags;
mod hashes;
#[cfg(feature = "cli")]
mod json_keys;
mod meshes;
mod program;
mod signatures;
#[cfg(feature = "cli")]
mod stage_names;
mod traits;
mod values;

/// Additions may come anywhere, but what was released stays, and in its order.
#[track_caller]
fn assert_kept<T: PartialEq + std::fmt::Debug>(released: &[T], found: &[T], what: &str) {
    let mut rest = found.iter();
    for item in released {
        assert!(rest.any(|other| other == item), "{what}: {item:?} is gone or moved in {found:?}");
    }
}
