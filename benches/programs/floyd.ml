let graph n =
  Array.init n (fun i -> Array.init n (fun j -> if i <> j then 1 + (i * i * 31 + j * j * 17 + i * j) mod 997 else 0))
let shorten (d : int array array) n =
  for k = 0 to n - 1 do
    for i = 0 to n - 1 do
      for j = 0 to n - 1 do
        let through = d.(i).(k) + d.(k).(j) in
        if through < d.(i).(j) then d.(i).(j) <- through
      done
    done
  done
let () =
  let n = int_of_string Sys.argv.(1) in
  let d = graph n in
  shorten d n;
  Printf.printf "%d\n" (Array.fold_left (Array.fold_left ( + )) 0 d)
