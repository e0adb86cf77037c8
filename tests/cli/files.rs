//! The files that commands read and write.

use std::fs;

use crate::Project;

#[test]
fn what_cannot_be_read_gets_a_short_message() {
    let project = Project::new(&[("folder/inside.lrt", "1")]);
    project.write("binary.lrt", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0\xff\xfe\x80");
    for name in ["missing.lrt", "folder", "binary.lrt"] {
        let done = project.lariat(&format!("run {name}")).finish();
        done.fails(2, name);
        assert!(done.stderr.lines().count() < 8, "{done:#?}");
    }
}

#[test]
fn imports_are_relative_to_the_importer_and_run_once() {
    let project = Project::new(&[
        ("app/main.lrt", "import \"lib/a.lrt\"\nimport \"./base.lrt\"\nhalf (a + base)"),
        ("app/lib/a.lrt", "import \"../base.lrt\"\nlet a = base + 2\nlet half n = n / arg_count ()"),
        ("app/base.lrt", "print \"base\"\nlet base = 20"),
    ]);
    project.lariat("run app/main.lrt x y").finish().prints("base\n21\n");
    project.lariat("run app/main.lrt").finish().fails(4, "--> app/lib/a.lrt:3:14");
}

#[test]
fn a_failed_gen_leaves_its_output_as_it_was() {
    let project = Project::new(&[("main.lrt", "lift (12 / parse_int (arg 0))"), ("out.lrt", "before")]);
    project.lariat("gen -o out.lrt main.lrt 0").finish().fails(4, "division by zero");
    assert_eq!(project.read("out.lrt"), "before");
    project.lariat("gen -o out.lrt main.lrt 4").finish().prints("");
    assert_eq!(project.read("out.lrt"), "3\n");
    assert_eq!(fs::read_dir(project.0.path()).unwrap().count(), 2);
}

#[test]
fn gen_refuses_an_output_that_it_should_not_or_cannot_write() {
    let project = Project::new(&[("main.lrt", "``1''")]);
    project.lariat("gen -o ./main.lrt main.lrt").finish().fails(2, "overwrite");
    project.lariat("gen -o missing/out.lrt main.lrt").finish().fails(2, "cannot write missing/out.lrt");
    assert_eq!(project.read("main.lrt"), "``1''");
}

#[cfg(unix)]
#[test]
fn gen_writes_through_a_link_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let project = Project::new(&[("main.lrt", "``1''"), ("target.lrt", "before")]);
    let target = project.0.path().join("target.lrt");
    fs::set_permissions(&target, fs::Permissions::from_mode(0o750)).unwrap();
    symlink(&target, project.0.path().join("link.lrt")).unwrap();
    project.lariat("gen -o link.lrt main.lrt").finish().prints("");
    assert_eq!(project.read("target.lrt"), "1\n");
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn no_output_overwrites_a_file_of_the_program() {
    let files =
        [("main.lrt", "import \"a.lrt\"\n``1''"), ("a.lrt", "import \"lib/b.lrt\""), ("lib/b.lrt", "let b = 1")];
    let project = Project::new(&files);
    fs::hard_link(project.0.path().join("lib/b.lrt"), project.0.path().join("alias.lrt")).unwrap();
    for command in ["gen", "profile", "lattice"] {
        for output in ["a.lrt", "lib/../lib/b.lrt", "alias.lrt"] {
            project.lariat(&format!("{command} -o {output} main.lrt")).finish().fails(2, "the program imports");
        }
    }
    project.lariat("study quicksort -o a.lrt --csv ./a.lrt").finish().fails(2, "different files");
    #[cfg(unix)]
    project.shell("lariat gen -o main.lrt - < main.lrt").finish().fails(2, "overwrite the program");
    files.iter().for_each(|(name, text)| assert_eq!(project.read(name), *text));
}

#[cfg(unix)]
#[test]
fn an_output_that_names_a_descriptor_is_added_to() {
    let project = Project::new(&[("main.lrt", "``1''"), ("log", "before\n")]);
    let script = "lariat gen -o /dev/stdout main.lrt >> log; lariat gen -o /dev/stderr main.lrt 2>> log
                  lariat gen -o /dev/fd/3 main.lrt 3>> log
                  ln -s /dev/stdout link; { echo a; lariat gen -o link main.lrt; echo b; } > fresh";
    project.shell(script).finish().prints("");
    assert_eq!((&*project.read("log"), &*project.read("fresh")), ("before\n1\n1\n1\n", "a\n1\nb\n"));
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_owner_and_all_its_names() {
    use std::os::unix::fs::{MetadataExt, chown, symlink};

    let project = Project::new(&[("main.lrt", "``1''"), ("owned", "before"), ("first", "before"), ("sub/file", "")]);
    let path = |name: &str| project.0.path().join(name);
    let owner = || fs::metadata(path("owned")).map(|found| (found.uid(), found.gid())).unwrap();
    // Only root can give a file away.
    let _ = chown(path("owned"), Some(1234), Some(5678));
    let owner_before = owner();
    fs::hard_link(path("first"), path("second")).unwrap();
    symlink("made", path("sub/dangling")).unwrap();
    symlink("loop", path("loop")).unwrap();
    for output in ["owned", "first", "sub/dangling"] {
        project.lariat(&format!("gen -o {output} main.lrt")).finish().prints("");
    }
    assert_eq!(["owned", "second", "sub/made"].map(|name| project.read(name)), ["1\n"; 3]);
    assert_eq!(owner(), owner_before);
    assert!(path("sub/dangling").is_symlink());
    project.lariat("gen -o loop main.lrt").finish().fails(2, "symbolic links");
    project.lariat("gen -o absent/ main.lrt").finish().fails(2, "directory");
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_contents() {
    let program = format!("``\"{}\"''", "x".repeat(5000));
    let project = Project::new(&[("main.lrt", &program), ("plain", "before"), ("linked", "before")]);
    fs::hard_link(project.0.path().join("linked"), project.0.path().join("alias")).unwrap();
    for output in ["plain", "linked"] {
        project.shell(&format!("ulimit -f 1; lariat gen -o {output} main.lrt")).finish().fails(2, "cannot write");
        assert_eq!(project.read(output), "before");
    }
    assert_eq!(fs::read_dir(project.0.path()).unwrap().count(), 4);
}
