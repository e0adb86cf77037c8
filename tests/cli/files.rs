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
