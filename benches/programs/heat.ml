let relax (before : float array array) (after : float array array) n =
  for i = 1 to n - 2 do
    for j = 1 to n - 2 do
      after.(i).(j) <- 0.25 *. (before.(i - 1).(j) +. before.(i + 1).(j) +. before.(i).(j - 1) +. before.(i).(j + 1))
    done
  done
let plate n = Array.init n (fun i -> Array.make n (if i = 0 then 100.0 else 1.0))
let () =
  let a = plate 100 and b = plate 100 in
  for _ = 1 to int_of_string Sys.argv.(1) do relax a b 100; relax b a 100 done;
  Printf.printf "%d\n" (truncate (1000.0 *. a.(20).(50)))
