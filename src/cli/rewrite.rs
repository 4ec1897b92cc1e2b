//! Changes the text of a user's file, and nothing else about it.
//!
//! Renaming a finished copy over the file cannot leave half a text, so that is done wherever the copy can be made to
//! pass for the file. Otherwise the file itself is written to.

use super::Abort;
use super::console::cause;
use super::outputs::{failure, temporary_beside};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use tempfile::NamedTempFile;

/// Gives a file new content, if it still has the content `read`. A symbolic link is followed, and stays a link.
pub fn replace_program(path: &Path, read: &[u8], content: &[u8]) -> Result<(), Abort> {
    let replace = || {
        let place = fs::canonicalize(path)?;
        let there = fs::metadata(&place)?;
        if !there.is_file() || there.permissions().readonly() {
            return Err(io::Error::other(
                "it is read-only, or no plain file; use --stdout",
            ));
        }
        let mut copy = temporary_beside(&place)?;
        copy.write_all(content)?;
        let can_replace = make_alike(&place, copy.path()).unwrap_or(false);
        copy.as_file().sync_all()?;
        if fs::read(&place)? != read {
            return Err(io::Error::other("it has changed during the proof"));
        }
        if can_replace {
            copy.persist(&place)
                .map(drop)
                .map_err(|refusal| refusal.error)
        } else {
            overwrite(&place, content, copy)
        }
    };
    replace().map_err(|error| failure(path, &error))
}

/// Writes into the file itself. Should that stop half way, the finished `copy` is kept.
fn overwrite(place: &Path, content: &[u8], copy: NamedTempFile) -> io::Result<()> {
    let mut file = File::options().write(true).open(place)?;
    let written = file
        .write_all(content)
        .and_then(|()| file.set_len(content.len() as u64))
        .and_then(|()| file.sync_all());
    let Err(error) = written else {
        return Ok(());
    };
    let (_, kept) = copy.keep()?;
    let message = format!(
        "{}; its whole new text is in {}",
        cause(&error),
        kept.display()
    );
    Err(io::Error::other(message))
}

/// Gives the copy the owner, group, extended attributes and permissions of the original. Tells whether a renaming
/// would then lose nothing, which is never so if the original has further hard links.
#[cfg(unix)]
fn make_alike(original: &Path, copy: &Path) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, chown};
    let wanted = fs::metadata(original)?;
    if wanted.nlink() > 1 {
        return Ok(false);
    }
    chown(copy, Some(wanted.uid()), Some(wanted.gid()))?;
    let attributes = extended_attributes(original)?;
    for (name, value) in &attributes {
        xattr::set(copy, name, value)?;
    }
    // A change of owner clears the set-user-ID and set-group-ID bits.
    fs::set_permissions(copy, wanted.permissions())?;
    // The copy may have inherited an access control list from its folder.
    Ok(extended_attributes(copy)? == attributes)
}

/// Elsewhere there is no telling what a copy would lack.
#[cfg(not(unix))]
fn make_alike(_original: &Path, _copy: &Path) -> io::Result<bool> {
    Ok(false)
}

#[cfg(unix)]
fn extended_attributes(
    path: &Path,
) -> io::Result<std::collections::BTreeMap<std::ffi::OsString, Vec<u8>>> {
    let with_value = |name| {
        let value = xattr::get(path, &name)?.unwrap_or_default();
        Ok((name, value))
    };
    match xattr::list(path) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Default::default()),
        names => names?.map(with_value).collect(),
    }
}
