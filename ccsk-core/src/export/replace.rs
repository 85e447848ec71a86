//! Files that are written whole or not at all.

use std::fs::{File, Metadata, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::file::ExportError;

/// The most symbolic links in a row, as Linux has it.
const MOST_LINKS: usize = 40;

/// Where symbolic links lead, whether or not a file is there. `None` for an open
/// descriptor such as `/dev/stdout`, which is the caller's and not ours to replace.
fn destination(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        if fs::canonicalize(&folder)
            .is_ok_and(|real| real.ends_with("fd") && (real.starts_with("/proc") || real.starts_with("/dev")))
        {
            return None;
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder.join(next);
    }
    Some(path)
}

/// Whether a new file in its place would be the same to everyone: it has one name, and the same owner.
#[cfg(unix)]
fn is_replaceable(old: &Metadata, new: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    old.nlink() == 1 && (old.uid(), old.gid()) == (new.uid(), new.gid())
}

#[cfg(not(unix))]
fn is_replaceable(_: &Metadata, _: &Metadata) -> bool {
    true
}

/// A new file, which is removed unless it has been renamed.
struct Draft {
    path: PathBuf,
    file: File,
}

impl Draft {
    fn in_folder(folder: &Path) -> io::Result<Self> {
        loop {
            // Each `RandomState` has new keys, so nobody can guess the name.
            let path = folder.join(format!(".ccsk-{:016x}", RandomState::new().hash_one(())));
            match OpenOptions::new().read(true).write(true).create_new(true).open(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                opened => return opened.map(|file| Self { path, file }),
            }
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}

/// Writes beside the file and renames, so that a failure leaves it untouched. Where renaming would
/// change more than the contents, they are copied in once complete. Devices and pipes are appended to.
pub(super) fn replace<T>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<T, ExportError>,
) -> Result<T, ExportError> {
    let failed = |error| ExportError::Io { path: path.into(), error };
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        let value = write(&mut out)
            .map_err(|error| if let ExportError::Io { error, .. } = error { failed(error) } else { error })?;
        out.flush().map_err(failed).map(|()| value)
    };
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(failed(error)),
        found => found.ok(),
    };
    if !existing.as_ref().is_none_or(Metadata::is_file) {
        return fill(&OpenOptions::new().append(true).open(path).map_err(failed)?);
    }
    let Some(target) = destination(path) else {
        return fill(&OpenOptions::new().append(true).open(path).map_err(failed)?);
    };
    // Opening it refuses a read-only file, which renaming would not.
    let old = existing
        .map(|metadata| OpenOptions::new().write(true).open(path).map(|file| (file, metadata)))
        .transpose()
        .map_err(failed)?;
    let beside = Draft::in_folder(target.parent().unwrap_or(Path::new("")));
    let is_beside = beside.is_ok();
    // The error names the draft, which means nothing to the user.
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).display();
    let plainly = |error: io::Error| match error.kind() {
        kind @ io::ErrorKind::NotFound => io::Error::new(kind, format!("the folder {folder} does not exist")),
        kind => io::Error::new(kind, format!("no file can be made in the folder {folder}: {kind}")),
    };
    let mut draft = beside
        .or_else(|error| if old.is_some() { Draft::in_folder(&std::env::temp_dir()) } else { Err(plainly(error)) })
        .map_err(failed)?;
    let value = fill(&draft.file)?;
    let finish = || {
        if let Some((mut file, metadata)) = old {
            if !is_beside || !is_replaceable(&metadata, &draft.file.metadata()?) {
                draft.file.rewind()?;
                return io::copy(&mut draft.file, &mut file).and_then(|length| file.set_len(length));
            }
            draft.file.set_permissions(metadata.permissions())?;
        }
        draft.file.sync_all()?;
        fs::rename(&draft.path, target)
    };
    finish().map_err(failed)?;
    Ok(value)
}
