//! Replaces the contents of a file, so that a failure loses nothing and the file stays the file that it was.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{self, Path, PathBuf};
use std::sync::{PoisonError, RwLock};

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Shared by the replacements that are under way. Whoever ends the process early locks it for writing first.
pub(crate) static UNDER_WAY: RwLock<()> = RwLock::new(());

/// Where writing to a path leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    StandardOutput,
    StandardError,
    /// A device, a pipe, or a descriptor that the process was given. It is added to, never replaced.
    Stream(PathBuf),
    /// A path with no link in it. The file need not exist.
    File(PathBuf),
}

impl Destination {
    /// Follows links one at a time, since the last may dangle, and one on the way may be a descriptor.
    pub fn of(path: &Path) -> io::Result<Destination> {
        let mut path = path::absolute(path)?;
        for _ in 0..=MOST_LINKS {
            let written_as_directory = path.as_os_str().to_string_lossy().ends_with(path::is_separator);
            let parts = path.parent().zip(path.file_name()).filter(|_| !written_as_directory && !path.is_dir());
            let (directory, name) = parts.ok_or(ErrorKind::IsADirectory)?;
            let directory = directory.canonicalize()?;
            let place = directory.join(name);
            if lists_descriptors(&directory) {
                return Ok(match name.to_str() {
                    Some("1") => Destination::StandardOutput,
                    Some("2") => Destination::StandardError,
                    _ => Destination::Stream(place),
                });
            }
            match fs::symlink_metadata(&place) {
                Ok(found) if found.is_symlink() => path = directory.join(fs::read_link(&place)?),
                Ok(found) if !found.is_file() => return Ok(Destination::Stream(place)),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                Ok(_) | Err(_) => return Ok(Destination::File(place)),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

fn lists_descriptors(directory: &Path) -> bool {
    let listings = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];
    listings.iter().any(|listing| Path::new(listing).canonicalize().is_ok_and(|listing| listing == directory))
}

/// Makes `contents` the contents of the file at `path`, on the disk. A stream gets them added to it, so flush
/// whatever is buffered for standard output and standard error first.
pub(crate) fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    match Destination::of(path)? {
        Destination::StandardOutput => send(io::stdout(), contents),
        Destination::StandardError => send(io::stderr(), contents),
        Destination::Stream(path) => send(File::options().append(true).open(path)?, contents),
        Destination::File(path) => {
            let _under_way = UNDER_WAY.read().unwrap_or_else(PoisonError::into_inner);
            replace_regular_file(&path, contents)
        }
    }
}

fn send(mut stream: impl Write, contents: &[u8]) -> io::Result<()> {
    stream.write_all(contents).and_then(|()| stream.flush())
}

/// Renames a finished draft over the file, unless a new file cannot be all that the old one is.
fn replace_regular_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    // Opening it obeys the file's own permissions, which renaming would get round.
    let old = match File::options().write(true).open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        opened => Some(opened?),
    };
    let directory = path.parent().unwrap_or(path);
    let draft = tempfile::Builder::new().prefix(".lariat").make_in(directory, |path| File::create_new(path));
    let draft = match (draft, &old) {
        (Err(error), Some(old)) if forbids_new_names(&error) => return overwrite(old, contents),
        (Ok(draft), Some(old)) if imitate(draft.as_file(), old).is_err() => return overwrite(old, contents),
        (draft, _) => draft?,
    };
    draft.as_file().write_all(contents)?;
    draft.as_file().sync_all()?;
    match (draft.persist(path).map_err(io::Error::from), &old) {
        (Err(error), Some(old)) if forbids_new_names(&error) => return overwrite(old, contents),
        (renamed, _) => renamed?,
    };
    // The file is replaced by now, and not every system can sync a directory.
    let _ = File::open(directory).and_then(|directory| directory.sync_all());
    Ok(())
}

/// A file that can be written may lie in a directory that cannot, or be a mount point.
fn forbids_new_names(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::ResourceBusy)
}

/// Gives the draft the old file's owner, permissions and attributes. Nothing can give it the file's other names.
fn imitate(draft: &File, old: &File) -> io::Result<()> {
    let metadata = old.metadata()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if metadata.nlink() > 1 {
            return Err(ErrorKind::TooManyLinks.into());
        }
        let drafted = draft.metadata()?;
        if (drafted.uid(), drafted.gid()) != (metadata.uid(), metadata.gid()) {
            fchown(draft, Some(metadata.uid()), Some(metadata.gid()))?;
        }
    }
    #[cfg(target_os = "linux")]
    copy_attributes(draft, old)?;
    draft.set_permissions(metadata.permissions())
}

/// Access control lists are among a file's extended attributes.
#[cfg(target_os = "linux")]
fn copy_attributes(draft: &File, old: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fsetxattr};
    const MOST_BYTES: usize = 64 << 10;
    let (mut names, mut value) = (vec![0; MOST_BYTES], vec![0; MOST_BYTES]);
    let listed = flistxattr(old, &mut names[..]).unwrap_or(0);
    for name in names[..listed].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
        let length = fgetxattr(old, name, &mut value[..])?;
        fsetxattr(draft, name, &value[..length], XattrFlags::empty())?;
    }
    Ok(())
}

/// Writes in place. The part past the old end goes first, so that a full disk is met while it can still be undone.
fn overwrite(mut file: &File, contents: &[u8]) -> io::Result<()> {
    let old_length = file.seek(SeekFrom::End(0))?;
    let (head, tail) = contents.split_at(contents.len().min(old_length as usize));
    if let Err(error) = file.write_all(tail).and_then(|()| file.sync_data()) {
        file.set_len(old_length)?;
        return Err(error);
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(contents.len() as u64)?;
    file.sync_all()
}
