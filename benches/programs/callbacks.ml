let map f (a : int array) = for i = 0 to Array.length a - 1 do a.(i) <- f a.(i) done
let fold f start (a : int array) =
  let result = ref start in for i = 0 to Array.length a - 1 do result := f !result a.(i) done; !result
let count keep a = fold (fun n x -> if keep x then n + 1 else n) 0 a
let () =
  let a = Array.init 1000 (fun i -> i) and total = ref 0 in
  for round = 1 to int_of_string Sys.argv.(1) do
    map (fun x -> (x * 5 + round) mod 1009) a;
    total := fold (fun sum x -> sum + x) !total a + count (fun x -> x < 2000) a
  done;
  Printf.printf "%d\n" !total
