let rec escape x y cx cy steps =
  if steps = 50 || x *. x +. y *. y > 4.0 then steps
  else escape (x *. x -. y *. y +. cx) (2.0 *. x *. y +. cy) cx cy (steps + 1)
let escape_in_loop cx cy =
  let x = ref 0.0 and y = ref 0.0 and steps = ref 0 in
  while !steps < 50 && !x *. !x +. !y *. !y <= 4.0 do
    let next = !x *. !x -. !y *. !y +. cx in
    y := 2.0 *. !x *. !y +. cy; x := next; incr steps
  done;
  !steps
let () =
  let n = int_of_string Sys.argv.(1) and total = ref 0 in
  for row = 0 to n - 1 do
    for column = 0 to n - 1 do
      let cx = 2.0 *. float column /. float n -. 1.5 and cy = 2.0 *. float row /. float n -. 1.0 in
      total := !total + escape 0.0 0.0 cx cy 0 + escape_in_loop cx cy
    done
  done;
  Printf.printf "%d\n" !total
