type particle = { x : float; y : float; dx : float; dy : float }
let move p dt =
  if p.y < 0.0 then { p with y = 0.0; dy = 0.0 -. p.dy }
  else { x = p.x +. p.dx *. dt; y = p.y +. p.dy *. dt; dx = p.dx; dy = p.dy -. dt }
let step all dt = for i = 0 to Array.length all - 1 do all.(i) <- move all.(i) dt done
let above all height =
  let n = ref 0 in for i = 0 to Array.length all - 1 do if all.(i).y > height then incr n done; !n
let () =
  let all = Array.init 200 (fun i -> { x = 0.0; y = float i; dx = 1.0; dy = float (i mod 7) }) and total = ref 0 in
  for _ = 1 to int_of_string Sys.argv.(1) do step all 0.0625; total := !total + above all 50.0 done;
  Printf.printf "%d\n" !total
