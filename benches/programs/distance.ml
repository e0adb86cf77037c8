let min (a : int) b = if a < b then a else b
let distance (a : int array) b =
  let table = Array.init (Array.length a + 1) (fun i -> Array.make (Array.length b + 1) i) in
  for j = 0 to Array.length b do table.(0).(j) <- j done;
  for i = 1 to Array.length a do
    for j = 1 to Array.length b do
      let cost = if a.(i - 1) = b.(j - 1) then 0 else 1 in
      table.(i).(j) <- min (min (table.(i - 1).(j) + 1) (table.(i).(j - 1) + 1)) (table.(i - 1).(j - 1) + cost)
    done
  done;
  table.(Array.length a).(Array.length b)
let () =
  let a = Array.make 300 0 and b = Array.make 300 0 and total = ref 0 in
  for round = 1 to int_of_string Sys.argv.(1) do
    for i = 0 to 299 do a.(i) <- i * round mod 7; b.(i) <- (i * i + round) mod 5 done;
    total := !total + distance a b
  done;
  Printf.printf "%d\n" !total
