let advance (bodies : float array array) step =
  for i = 0 to Array.length bodies - 1 do
    let a = bodies.(i) in
    for j = i + 1 to Array.length bodies - 1 do
      let b = bodies.(j) in
      let dx = a.(0) -. b.(0) and dy = a.(1) -. b.(1) and dz = a.(2) -. b.(2) in
      let square = dx *. dx +. dy *. dy +. dz *. dz +. 0.01 in
      let pull = step /. (square *. sqrt square) in
      a.(3) <- a.(3) -. dx *. b.(6) *. pull;
      a.(4) <- a.(4) -. dy *. b.(6) *. pull;
      a.(5) <- a.(5) -. dz *. b.(6) *. pull;
      b.(3) <- b.(3) +. dx *. a.(6) *. pull;
      b.(4) <- b.(4) +. dy *. a.(6) *. pull;
      b.(5) <- b.(5) +. dz *. a.(6) *. pull
    done;
    for axis = 0 to 2 do a.(axis) <- a.(axis) +. step *. a.(axis + 3) done
  done
let () =
  let bodies = Array.init 6 (fun i ->
    let k = float i in [|k; float (i * i mod 5); 0.5 *. k; 0.1 *. float (i mod 3); 0.2; 0.0 -. 0.05 *. k; 1.0 +. k|]) in
  for _ = 1 to int_of_string Sys.argv.(1) do advance bodies 0.0001 done;
  Printf.printf "%d\n" (truncate (1000.0 *. bodies.(0).(0)))
