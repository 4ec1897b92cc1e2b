//! Writes files without harming the user's.
//!
//! Each file starts with a seal: a comment with a checksum of the rest. Only a file whose seal is unbroken, which
//! gpprove wrote and nobody has edited since, is ever replaced or removed. A file is written under a temporary
//! name beside its place and then renamed, so an interrupted run leaves the earlier file whole.

use super::Abort;
use super::console::cause;
use crate::report::files::File;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};
use tempfile::{NamedTempFile, TempPath};

const SEAL: &str = "Written by gpprove, which may replace it unless it is edited. Checksum";
const DOCTYPE: &str = "<!DOCTYPE html>";
/// In characters, of which 50 take at most 200 of the 255 bytes that a file's name may have.
const LONGEST_STEM: usize = 50;

/// The first line of a file that goes on with `body`.
fn seal(body: &[u8]) -> String {
    // FNV-1a, since the standard hashers may change between releases.
    let sum = body.iter().fold(0xcbf2_9ce4_8422_2325, |sum: u64, byte| {
        (sum ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3)
    });
    format!("{SEAL} {sum:016x}.")
}

fn sealed(extension: &str, content: &str) -> String {
    let body = content
        .strip_prefix(DOCTYPE)
        .map_or(content, str::trim_start);
    let seal = seal(body.as_bytes());
    match extension {
        "html" => format!("{DOCTYPE}<!-- {seal} -->\n{body}"),
        "svg" => format!("<!-- {seal} -->\n{body}"),
        "smt2" => format!("; {seal}\n{body}"),
        _ => format!("// {seal}\n{body}"),
    }
}

/// Whether this is a file with an unbroken seal. A symbolic link never counts, whatever it leads to.
fn is_ours(path: &Path) -> bool {
    let regular = fs::symlink_metadata(path).is_ok_and(|it| it.is_file());
    let text = if regular {
        fs::read_to_string(path).unwrap_or_default()
    } else {
        String::new()
    };
    text.split_once('\n')
        .is_some_and(|(first, body)| first.contains(&seal(body.as_bytes())))
}

pub fn failure(path: &Path, error: &io::Error) -> Abort {
    Abort::Error(format!("cannot write {}: {}", path.display(), cause(error)))
}

/// Fails if writing to `path` would destroy the user's data. An empty file, such as `mktemp` makes, may be replaced.
fn check_free(path: &Path) -> Result<(), Abort> {
    match fs::symlink_metadata(path) {
        Ok(there) if !(there.is_file() && there.len() == 0 || is_ours(path)) => {
            Err(Abort::Error(format!(
                "will not overwrite {}, which gpprove did not write or which was edited since; \
             remove it or choose another name",
                path.display()
            )))
        }
        _ => Ok(()),
    }
}

/// A new file in the folder of `path`, with the permissions that writing to `path` would give. Its name is random, so
/// one that a killed run leaves behind is in nobody's way.
pub fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let create = |name: &Path| fs::File::create_new(name);
    let folder = path.parent().unwrap_or(Path::new("."));
    let file = tempfile::Builder::new()
        .prefix(".gpprove-")
        .suffix(".tmp")
        .make_in(folder, create)?;
    if let Ok(earlier) = fs::metadata(path) {
        // Some file systems have no permissions to set.
        file.as_file().set_permissions(earlier.permissions()).ok();
    }
    Ok(file)
}

/// A complete file that is not yet in its place. Dropping it removes it.
struct Draft {
    temporary: TempPath,
    place: PathBuf,
}

impl Draft {
    fn write(place: PathBuf, extension: &str, content: &str) -> Result<Draft, Abort> {
        check_free(&place)?;
        let written = temporary_beside(&place).and_then(|mut file| {
            file.as_file_mut()
                .write_all(sealed(extension, content).as_bytes())?;
            Ok(file.into_temp_path())
        });
        Ok(Draft {
            temporary: written.map_err(|error| failure(&place, &error))?,
            place,
        })
    }

    fn publish(self) -> Result<(), Abort> {
        self.temporary
            .persist(&self.place)
            .map_err(|refusal| failure(&self.place, &refusal.error))
    }
}

fn make_folder(path: &Path) -> Result<(), Abort> {
    fs::create_dir_all(path).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => failure(path, &io::ErrorKind::NotADirectory.into()),
        _ => failure(path, &error),
    })
}

/// Where the HTML page goes.
pub enum PageFile {
    Stdout,
    At(PathBuf),
}

impl PageFile {
    /// Fails before a long batch rather than after. An earlier page stays until the new one is complete.
    pub fn claim(path: PathBuf) -> Result<PageFile, Abort> {
        if super::inputs::is_stream(&path) {
            return Ok(PageFile::Stdout);
        }
        check_free(&path)?;
        path.parent().map_or(Ok(()), make_folder)?;
        temporary_beside(&path).map_err(|error| failure(&path, &error))?;
        Ok(PageFile::At(path))
    }

    pub fn write(&self, page: &str) -> Result<(), Abort> {
        match self {
            PageFile::Stdout => super::Console::default().data(&sealed("html", page)),
            PageFile::At(path) => Draft::write(path.clone(), "html", page)?.publish(),
        }
    }
}

/// A folder that gets files named `STEM.SUFFIX`, with one stem for each input.
pub struct Folder {
    path: PathBuf,
    /// The files that an earlier run may have left, by stem.
    earlier: BTreeMap<String, Vec<PathBuf>>,
    /// The stems in use, in lower case, since some file systems ignore case.
    stems: BTreeSet<String>,
}

impl Folder {
    /// `extensions` are those of the files to come. Others are left alone, so that two options can share a folder.
    pub fn open(path: PathBuf, extensions: &[&str]) -> Result<Folder, Abort> {
        make_folder(&path)?;
        let mut earlier: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for entry in fs::read_dir(&path)
            .map_err(|error| failure(&path, &error))?
            .flatten()
        {
            if let [stem, _, extension] = entry
                .file_name()
                .to_string_lossy()
                .split('.')
                .collect::<Vec<_>>()[..]
                && extensions.contains(&extension)
            {
                earlier
                    .entry(stem.to_owned())
                    .or_default()
                    .push(entry.path());
            }
        }
        Ok(Folder {
            path,
            earlier,
            stems: BTreeSet::new(),
        })
    }

    /// Puts these files in the place of all that an earlier run wrote for this input. Gives their common prefix.
    pub fn replace(&mut self, input: &str, files: &[File]) -> Result<PathBuf, Abort> {
        let stem = self.fresh_stem(input);
        // All or none: half a counterexample beside a graph of the user's, or of an earlier run, would mislead.
        let drafts = files.iter().map(|File { suffix, content }| {
            let extension = suffix.rsplit('.').next().unwrap_or_default();
            Draft::write(
                self.path.join(format!("{stem}.{suffix}")),
                extension,
                content,
            )
        });
        let drafts: Vec<Draft> = drafts.collect::<Result<_, _>>()?;
        let mut stale = self.earlier.remove(&stem).unwrap_or_default();
        let places: BTreeSet<&PathBuf> = drafts.iter().map(|draft| &draft.place).collect();
        stale.retain(|path| !places.contains(path) && is_ours(path));
        drafts.into_iter().try_for_each(Draft::publish)?;
        for path in stale {
            fs::remove_file(&path).map_err(|error| failure(&path, &error))?;
        }
        Ok(self.path.join(stem))
    }

    fn fresh_stem(&mut self, input: &str) -> String {
        let name = Path::new(input)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let plain = |(at, c): (usize, char)| {
            if c.is_alphanumeric() || c == '-' && at > 0 {
                c
            } else {
                '_'
            }
        };
        let base: String = name
            .chars()
            .take(LONGEST_STEM)
            .enumerate()
            .map(plain)
            .collect();
        let base = if base.is_empty() { "_".into() } else { base };
        // No plain stem has a `~`, so a numbered one never takes the name of a later file.
        let (mut stem, mut number) = (base.clone(), 1);
        while !self.stems.insert(stem.to_lowercase()) {
            number += 1;
            stem = format!("{base}~{number}");
        }
        stem
    }
}

/// Puts a stored proof in its place once it is written in full. An equal one is left alone.
pub fn store(path: &Path, text: &str) -> Result<(), Abort> {
    let write = || {
        match fs::symlink_metadata(path) {
            Ok(there) if !there.is_file() => {
                return Err(io::Error::other("it is not a regular file"));
            }
            Ok(there) if there.len() == text.len() as u64 && fs::read(path)? == text.as_bytes() => {
                return Ok(());
            }
            _ => {}
        }
        let mut draft = temporary_beside(path)?;
        draft.write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        draft
            .persist(path)
            .map(drop)
            .map_err(|refusal| refusal.error)
    };
    write().map_err(|error| failure(path, &error))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(path: &Path, extension: &str, content: &str) -> Result<(), Abort> {
        Draft::write(path.into(), extension, content)?.publish()
    }

    #[test]
    fn a_draft_leaves_the_earlier_file_alone_until_it_is_published() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("a.input.host");
        write(&path, "host", "earlier").unwrap();
        let [dropped, kept] =
            ["dropped", "kept"].map(|text| Draft::write(path.clone(), "host", text).unwrap());
        drop(dropped);
        assert!(fs::read_to_string(&path).unwrap().ends_with("\nearlier"));
        kept.publish().unwrap();
        assert!(fs::read_to_string(&path).unwrap().ends_with("\nkept"));
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 1);
    }

    #[test]
    fn stems_are_plain_and_distinct() {
        let scratch = tempfile::tempdir().unwrap();
        let mut folder = Folder::open(scratch.path().into(), &[]).unwrap();
        let stems =
            ["a/x.gp2", "b/X.GP2", "-r f.$(é).gp2", ".."].map(|input| folder.fresh_stem(input));
        assert_eq!(stems, ["x", "X~2", "_r_f___é_", "_"]);
    }

    #[test]
    fn an_edited_file_is_no_longer_ours() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("a.input.host");
        write(&path, "host", "[ | ]\n").unwrap();
        write(&path, "host", "[ (0, 1) | ]\n").unwrap();
        fs::write(
            &path,
            fs::read_to_string(&path)
                .unwrap()
                .replace("(0, 1)", "(0, 2)"),
        )
        .unwrap();
        assert!(write(&path, "host", "[ | ]\n").is_err());
        assert!(
            fs::read_to_string(&path)
                .unwrap()
                .ends_with("[ (0, 2) | ]\n")
        );
    }
}
