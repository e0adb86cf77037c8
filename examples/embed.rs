//! Embeds Lariat in a Rust program: `cargo run --example embed`.
//!
//! A generator specialises the evaluation of a polynomial to its coefficients. The host loads the generator once, calls
//! it for several polynomials, and runs each kernel that it gives on a slice of its own.

use std::time::Duration;

use lariat::{Callable, Compiler, Error, Kind};

const GENERATOR: &str = "
// Horner's rule, unrolled. A zero coefficient costs no addition.
let rec horner (coefficients : Array Float) (i : Int) (x : ``Float'') : ``Float'' =
  let c = coefficients.(i) in
  if i = length coefficients - 1 then lift c
  else if c = 0.0 then ``~x * ~(horner coefficients (i + 1) x)''
  else ``c + ~x * ~(horner coefficients (i + 1) x)''

// The kernel overwrites each sample with the polynomial's value there, and gives the largest.
let kernel (coefficients : Array Float) =
  ``fun (samples : Array Float).
      for i = 0 to length samples - 1 do
        let x = samples.(i) in
        samples.(i) <- ~(horner coefficients 0 ``x'')
      done;
      largest samples''

let source (coefficients : Array Float) = show (kernel coefficients)
";

const SAMPLES: [f64; 4] = [-1.0, 0.5, 2.0, 10.0];

fn largest(numbers: &[f64]) -> Result<f64, &'static str> {
    numbers.iter().copied().reduce(f64::max).ok_or("there are no numbers")
}

fn main() -> Result<(), Error> {
    let program = Compiler::new().imports(false).function("largest", largest).compile("horner.lrt", GENERATOR)?;
    let mut instance = program.runner().max_heap(16 << 20).timeout(Duration::from_secs(10)).instantiate()?;
    let (generate, source) = (instance.function("kernel")?, instance.function("source")?);

    for coefficients in [[1.0, 0.0, 3.0], [0.0, -2.0, 0.5]] {
        println!("{}", instance.call::<String>(&source, (&coefficients,))?);

        let kernel: Callable = instance.call(&generate, (&coefficients,))?;
        let mut values = SAMPLES;
        let peak: f64 = instance.call(&kernel, (&mut values,))?;
        println!("// at {SAMPLES:?} gives {values:?}, of which the largest is {peak:?}\n");

        assert_eq!(values, SAMPLES.map(|x| coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)));
        assert_eq!(Ok(peak), largest(&values));
    }

    // An error is data: its kind, its message and its places. The instance goes on working after one.
    let mismatch = instance.call::<Callable>(&generate, (&[1, 2],)).unwrap_err();
    let fault = instance.call::<Callable>(&generate, (Vec::<f64>::new(),)).unwrap_err();
    assert_eq!((mismatch.kind(), fault.kind()), (Kind::Type, Kind::Runtime));
    println!("// integers give {mismatch}\n// no coefficients give {fault}");
    Ok(())
}

#[test]
fn the_kernels_agree_with_rust() -> Result<(), Error> {
    main()
}
