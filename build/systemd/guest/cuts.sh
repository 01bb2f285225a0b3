# Each boot checks what the last power cut has left. With cut_at=N on the kernel's command line, it then cuts a deploy N thousandths of the way in.
. ./common.sh

now() { date +%s%3N; }
deploy() { gitemit deploy "http://127.0.0.1:8000/$1.git" /srv/shop > deploy.log 2>&1; }

if [ ! -f duration ]; then
  set_up --check-timeout 900 > /dev/null
  systemctl disable --now shop-deploy
  put_nginx_in_front
  deploy 1.0.0
  sign_in
  began=$(now)
  deploy 1.1.0
  echo $(($(now) - began)) > duration
  sync
fi

await_start
gitemit status /srv/shop --json > status
running=$(grep -o '"version":"[^"]*"' status | head -1 | cut -d'"' -f4)
expect "$(page)" "$running guest"
ok "$running is valid and runs, and the user is signed in; $(grep -o '"unfinished":[a-z]*' status)"

# A deploy of what runs finishes what the cut has left, so that the next cut falls into a deploy of its own.
deploy "$running" || { cat deploy.log; false; }
other=$([ "$running" = 1.0.0 ] && echo 1.1.0 || echo 1.0.0)
cut_at=$(sed -n 's/.*cut_at=\([0-9]*\).*/\1/p' /proc/cmdline)
if [ -z "$cut_at" ]; then
  deploy "$other"
  expect "$(page)" "$other guest"
  expect "$(ls /srv/shop/releases | wc -l)" 2
  ok 'a whole deploy still works, and no cut has left a folder behind'
  cut_power
fi

wait=$(($(cat duration) * cut_at / 1000))
deploy "$other" &
sleep "$((wait / 1000)).$(printf %03d $((wait % 1000)))"
cut_power "$wait ms into a deploy of $other, of about $(cat duration) ms"
