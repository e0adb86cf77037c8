//! Embeds Lariat in a Rust program: `cargo run --example embed`.
//!
//! A generator specialises the evaluation of a polynomial to its coefficients. The host compiles the generator once,
//! runs it for several polynomials, and then runs the generated code on data that Rust functions supply.

use std::time::Duration;

use lariat::{Compiler, Error, Kind, Value};

const GENERATOR: &str = "
// Horner's rule, unrolled. A zero coefficient costs no addition.
let rec horner i x : ``Float'' =
  let c = parse_float (arg i) in
  if i = arg_count () - 1 then lift c
  else if c = 0.0 then ``~x * ~(horner (i + 1) x)''
  else ``c + ~x * ~(horner (i + 1) x)''

``let results = array (sample_count ()) 0.0 in
  for i = 0 to length results - 1 do
    let x = sample i in
    results.(i) <- ~(horner 0 ``x'')
  done;
  results''
";

const SAMPLES: [f64; 4] = [-1.0, 0.5, 2.0, 10.0];

fn main() -> Result<(), Error> {
    let compiler = Compiler::new()
        .imports(false)
        .function("sample_count", || SAMPLES.len() as i64)
        .function("sample", |index: i64| SAMPLES.get(index as usize).copied().ok_or("no such sample"));
    let generator = compiler.compile("horner.lrt", GENERATOR)?;

    for coefficients in [[1.0, 0.0, 3.0], [0.0, -2.0, 0.5]] {
        let code = generator.runner().arguments(coefficients.map(|c: f64| c.to_string())).generate()?;
        println!("{code}");

        let kernel = compiler.compile("kernel.lrt", &code)?;
        let outcome = kernel.runner().max_heap(16 << 20).timeout(Duration::from_secs(10)).run()?;
        let Value::Array(results) = outcome.value() else { unreachable!("its type is {}", kernel.type_text()) };
        let results: Vec<f64> = results.filter_map(|result| result.as_float()).collect();
        println!("// at {SAMPLES:?} gives {results:?}\n");

        assert_eq!(results, SAMPLES.map(|x| coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)));
    }

    // An error is data: its kind, its message and its places.
    let error = generator.runner().arguments(["1.0", "two"]).generate().unwrap_err();
    assert_eq!(error.kind(), Kind::Runtime);
    println!("// a bad coefficient gives {error}");
    Ok(())
}

#[test]
fn the_kernels_agree_with_rust() -> Result<(), Error> {
    main()
}
