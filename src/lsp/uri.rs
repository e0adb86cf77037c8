//! Between `file:` URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// `None` for what is not a local file, such as a buffer that has no name yet.
pub(super) fn to_path(uri: &Uri) -> Option<PathBuf> {
    let is_local = uri.authority().is_none_or(|host| matches!(host.as_str(), "" | "localhost"));
    if !is_local || !uri.scheme()?.eq_lowercase("file") {
        return None;
    }
    let bytes: Vec<u8> = percent_decode_str(uri.path().as_str()).collect();
    cfg_select! {
        unix => Some(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()),
        // The path is `/C:/…`.
        _ => Some(String::from_utf8(bytes).ok()?.trim_start_matches('/').into()),
    }
}

/// The path must be absolute.
pub(super) fn from_path(path: &Path) -> Option<Uri> {
    let bytes = cfg_select! {
        unix => path.as_os_str().as_encoded_bytes().to_vec(),
        _ => format!("/{}", path.to_str()?.trim_start_matches(r"\\?\").replace('\\', "/")).into_bytes(),
    };
    format!("file://{}", percent_encode(&bytes, ESCAPED)).parse().ok()
}
